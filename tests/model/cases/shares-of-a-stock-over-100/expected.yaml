stops_naming: ['130', 100%]
