"""The arithmetic, from series to burden. It opens no user's file and knows nothing of the other stages."""
