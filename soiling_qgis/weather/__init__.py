"""From weather in any form to each site's screened daily record."""
