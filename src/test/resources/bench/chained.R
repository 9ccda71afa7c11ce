# mice with predictive mean matching, 5 imputations and 5 iterations, on a CSV file.
# Prints the seconds to impute, then for each incomplete column its pooled mean and the variance between imputations.
suppressMessages(library(mice))
rows <- data.table::fread(commandArgs(trailingOnly = TRUE)[1], data.table = FALSE)
imputing <- system.time(imputed <- mice(rows, m = 5, maxit = 5, method = "pmm", seed = 1, printFlag = FALSE))
means <- sapply(1:5, function(k) colMeans(complete(imputed, k)[c("a", "b", "c")]))
cat(sprintf("%.12g", c(imputing[["elapsed"]], rbind(rowMeans(means), apply(means, 1, var)))), "\n")
