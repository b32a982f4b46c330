"""Glass coupons: transmittance, cleaning cycles, and the weather that explains them."""
