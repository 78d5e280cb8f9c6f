# R's loess band and boxplot rule, for the filter's own versions to match.
d <- read.delim(file("stdin"))
smooth <- predict(loess(y ~ x, d, surface = "direct", statistics = "exact"), se = TRUE)
d$smooth <- smooth$fit
d$half_width <- qt(0.975, smooth$df) * smooth$se.fit
d$outside <- d$rate %in% boxplot.stats(d$rate)$out
write.table(d, sep = "\t", row.names = FALSE)
