# The published model in lme4, by REML, for each protein that it can fit. "tight" asks for full convergence.
suppressMessages(library(lme4))
d <- read.delim(file("stdin"), colClasses = "character")
d$y <- log2(as.numeric(d$area))
d$transition <- paste(d$charge, d$fragment)
control <- if ("tight" %in% commandArgs(TRUE)) lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10)) else lmerControl()
one_protein <- function(p) {
  formula <- if (length(unique(p$peptide)) > 1) y ~ 0 + sample + (1 | peptide/transition) else y ~ 0 + sample + (1 | transition)
  if (length(unique(p$block)) > 1) formula <- update(formula, . ~ . + (1 | block))
  began <- proc.time()[["user.self"]]
  fit <- try(suppressWarnings(suppressMessages(lmer(formula, p, control = control))), silent = TRUE)
  if (inherits(fit, "try-error")) return(NULL)
  data.frame(protein = p$protein[1], sample = sub("^sample", "", names(fixef(fit))), estimate = fixef(fit),
             error = sqrt(diag(as.matrix(vcov(fit, correlation = FALSE)))), residual_variance = sigma(fit)^2,
             seconds = proc.time()[["user.self"]] - began)
}
write.table(do.call(rbind, lapply(split(d, d$protein), one_protein)), sep = "\t", row.names = FALSE)
