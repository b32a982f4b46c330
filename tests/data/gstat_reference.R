# Writes the gstat_*.csv files beside it, from the bundled NREL table. Run it from this folder.
suppressMessages({library(sp); library(gstat)})
as_points <- function(table) {
  coordinates(table) <- ~lon + lat
  proj4string(table) <- CRS("+proj=longlat +datum=WGS84")
  table
}
sites <- read.csv("../../resources/data/nrel_soiling_map.csv")
# gstat cannot take coincident sites: the first at each spot stays.
sites <- sites[sites$state == "CA" & !duplicated(sites[c("lon", "lat")]), ]
sites$z <- 100 * as.numeric(sub(">0.99", "0.995", sites$iwsr))
found <- expand.grid(lon = seq(-122.13, -115, 1.4), lat = seq(32.87, 40, 1.4))
found$tilt <- seq_len(nrow(found))
sites <- as_points(sites)
targets <- as_points(found)

# gstat's exponential range is a third of the practical range, and its Gaussian 1/sqrt(3) of it.
models <- list(
  spherical = vgm(3.5, "Sph", 180, 0.8),
  exponential = vgm(3.5, "Exp", 60, 0.8),
  gaussian = vgm(3.5, "Gau", 180 / sqrt(3), 0.8)
)
runs <- lapply(models, function(model) krige(z ~ 1, sites, targets, model))
runs$drift <- krige(z ~ tilt, sites, targets, models$exponential)
runs$local <- krige(z ~ 1, sites, targets, models$exponential, nmax = 12)
for (name in names(runs)) {
  found[[name]] <- runs[[name]]$var1.pred
  found[[paste0(name, "_variance")]] <- runs[[name]]$var1.var
}
write.csv(round(found, 6), "gstat_kriging.csv", row.names = FALSE)

left_out <- krige.cv(z ~ 1, sites, models$exponential, verbose = FALSE)
write.csv(round(left_out@data[1:2], 6), "gstat_leave_one_out.csv", row.names = FALSE)
