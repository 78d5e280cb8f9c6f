# Seconds for one RADAU5 solution of the simplified model (Giroux et al. 2024, Eqs. 5 and 6), for each row of parameters.
library(deSolve)
rows <- read.delim(file("stdin"))
change <- function(t, y, p) {
  f <- t <= 9
  list(c((p[["lambda_1"]] * f - y[1]) * p[["k_1"]],
         p[["k_1"]] * y[1] - (p[["k_10"]] + p[["k_13"]]) * y[2] + p[["k_31"]] * y[5],
         (p[["lambda_2"]] * f - y[3]) * p[["k_2"]],
         p[["k_2"]] * y[3] - (p[["k_20"]] + p[["k_23"]]) * y[4] + p[["k_32"]] * y[5],
         p[["k_13"]] * y[2] + p[["k_23"]] * y[4] - (p[["k_31"]] + p[["k_32"]]) * y[5]))
}
seconds <- apply(rows, 1, function(p) system.time(for (i in 1:20) radau(rep(0, 5), seq(0, 36, 3), change, p))[[1]] / 20)
write.table(data.frame(seconds = seconds), sep = "\t", row.names = FALSE)
