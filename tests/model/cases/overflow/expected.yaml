stops_naming: [multiplier]
