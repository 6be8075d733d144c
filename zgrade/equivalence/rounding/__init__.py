"""Which typed decimals count as an honest rounding of the key."""
