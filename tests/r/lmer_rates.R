# A linear mixed model of each point's log rate, for each protein, and the CPU seconds that it takes.
suppressMessages(library(lme4))
d <- read.delim(file("stdin"))
one_protein <- function(p) {
  began <- proc.time()[["user.self"]]
  formula <- log_k ~ group + (1 | subject) + (1 | peptide)
  fit <- try(suppressWarnings(suppressMessages(summary(lmer(formula, p)))), silent = TRUE)
  if (inherits(fit, "try-error")) return(NULL)
  data.frame(protein = p$protein[1], seconds = proc.time()[["user.self"]] - began)
}
write.table(do.call(rbind, lapply(split(d, d$protein), one_protein)), sep = "\t", row.names = FALSE)
