"""How a site's loss is spread over the year, and whether it follows PM10."""
