# What an R user runs for a mean of a file: the estimate and its standard error.
suppressPackageStartupMessages(library(survey))
rows <- read.csv(commandArgs(TRUE)[1])
design <- svydesign(~sdmvpsu, strata = ~sdmvstra, weights = ~wtmec2yr, nest = TRUE, data = rows)
mean <- svymean(~bmi, design, na.rm = TRUE)
cat(format(c(coef(mean), SE(mean)), digits = 15), "\n")
