# Simulates the example study, and plays its production programmer. No patient is real.
# Run it from this folder, with the packages survival and broom: Rscript make.R
library(survival)
set.seed(716)

n <- 160
adsl <- data.frame(
  STUDYID = "SIMULATED-01",
  USUBJID = sprintf("SIM-%03d", seq_len(n)),
  TRT01P = rep(c("Control", "Drug"), n / 2),
  SEX = sample(c("F", "M"), n, replace = TRUE),
  ITTFL = "Y",
  SAFFL = sample(c("Y", "N"), n, replace = TRUE, prob = c(0.95, 0.05))
)
start <- as.Date("2024-01-08") + sample(0:180, n, replace = TRUE)
ratio <- ifelse(adsl$TRT01P == "Drug", 0.6, 1)
death <- rexp(n, log(2) / 330 * ratio)
progression <- pmin(death, rexp(n, log(2) / 260 * ratio))
followed <- pmin(as.numeric(as.Date("2025-12-31") - start), rexp(n, 1 / 2500))
parameter <- function(code, name, time) {
  days <- floor(pmin(time, followed))
  data.frame(adsl[c("STUDYID", "USUBJID")], PARAMCD = code, PARAM = name, STARTDT = start, ADT = start + days,
             AVAL = days + 1, CNSR = as.integer(time > followed))
}
adtte <- rbind(parameter("OS", "Overall survival (days)", death),
               parameter("PFS", "Progression-free survival (days)", progression))
save_csv <- function(table, file) write.csv(table, file, row.names = FALSE, na = "")
save_csv(adsl, "adsl.csv")
save_csv(adtte, "adtte.csv")

data <- transform(merge(adtte, adsl), MONTHS = AVAL / 30.4375)
os <- subset(data, PARAMCD == "OS")
pfs <- subset(data, PARAMCD == "PFS")
model <- Surv(MONTHS, CNSR == 0) ~ TRT01P
columns <- c("strata", "time", "n.risk", "n.event", "surv", "std.err", "lower", "upper")

os_fit <- survfit(model, os, conf.type = "log-log")
save_csv(as.data.frame(summary(os_fit)[columns]), "production/os_curve.csv")
save_csv(broom::tidy(survfit(model, pfs, conf.type = "log-log")), "production/pfs_curve.csv")

# THE DELIBERATE MISTAKE: conf.type is left at R's default, and the plan asks for log-log limits.
save_csv(as.data.frame(summary(survfit(model, pfs), times = c(6, 12))[columns]), "production/pfs_landmarks.csv")

shown <- function(x, digits) ifelse(is.na(x), "NE", formatC(x, format = "f", digits = digits))
with_limits <- function(x, lower, upper, digits) {
  sprintf("%s (%s, %s)", shown(x, digits), shown(lower, digits), shown(upper, digits))
}
counts <- summary(os_fit)$table
share <- function(k) sprintf("%d (%.1f%%)", k, 100 * k / counts[, "records"])
median <- quantile(os_fit, 0.5)
rate <- function(month) with(summary(os_fit, times = month), with_limits(100 * surv, 100 * lower, 100 * upper, 1))
hazard <- summary(coxph(model, os))$conf.int
rows <- rbind(
  c("", "Control", "Drug"),
  c("", sprintf("(N=%d)", counts[, "records"])),
  c("Subjects with event, n (%)", share(counts[, "events"])),
  c("Subjects censored, n (%)", share(counts[, "records"] - counts[, "events"])),
  c("Median, months (95% CI)", with_limits(median$quantile, median$lower, median$upper, 1)),
  c("6-month rate, % (95% CI)", rate(6)),
  c("12-month rate, % (95% CI)", rate(12)),
  c("Hazard ratio (95% CI)", "", with_limits(hazard[1], hazard[3], hazard[4], 2)),
  c("Log-rank p-value", "", shown(pchisq(survdiff(model, os)$chisq, 1, lower.tail = FALSE), 4))
)
lines <- sprintf("%-30s%20s%20s", rows[, 1], rows[, 2], rows[, 3])
footer <- sprintf("Made by R %s with survival %s.", getRversion(), packageDescription("survival")$Version)
writeLines(c("Overall survival (simulated data)", "", lines[1:2], strrep("-", 70), lines[-(1:2)], strrep("-", 70), footer),
           "production/os_table.txt")
