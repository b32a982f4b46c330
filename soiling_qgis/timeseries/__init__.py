"""From field measurements to site values: stations, plants, seasonality, coupons and cycles."""
