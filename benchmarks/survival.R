# Fit Cox and WLW to each trial in a CSV file, and print the estimates, SEs and seconds.
library(survival)

# By default survival ties times within 1e-8, which simulated ones can be by chance.
exact <- coxph.control(timefix = FALSE)

fits <- list(
  cox_ttfe = function(d) coxph(Surv(nonfatal_time, died | had_nonfatal) ~ treated, d, control = exact),
  wlw = function(d) {
    long <- data.frame(
      time = c(d$follow_up, d$nonfatal_time), event = c(d$died, d$had_nonfatal),
      treated = d$treated, kind = rep(1:2, each = nrow(d)), patient = seq_len(nrow(d))
    )
    coxph(Surv(time, event) ~ treated + strata(kind), long, cluster = patient, control = exact)
  }
)

patients <- read.csv(commandArgs(trailingOnly = TRUE)[1])
for (trial in split(patients, patients$trial)) {
  for (method in names(fits)) {
    began <- Sys.time()
    fit <- fits[[method]](trial)
    seconds <- as.numeric(Sys.time() - began, units = "secs")
    cat(method, sprintf("%.15g", c(coef(fit), sqrt(vcov(fit)), seconds)), "\n")
  }
}
