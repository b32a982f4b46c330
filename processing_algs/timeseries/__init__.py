"""Stations, seasonality, coupons and cleaning cycles."""
