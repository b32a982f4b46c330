"""Maps of the error of borrowing the nearest measured site's value."""
