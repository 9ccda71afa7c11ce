# Domain means of y after regression imputation, refitted in each of 80 replicates.
# Arguments: a CSV file, "survey" or "tuned", the domain column or "none", and how often to repeat the computing.
# Prints the seconds to read and to compute (the median), the peak memory in MB, and the first domain's mean and error.
arguments <- commandArgs(trailingOnly = TRUE)
if (arguments[2] == "survey") suppressMessages(library(survey))
seconds <- function(work) system.time(work)[["elapsed"]]
reading <- seconds(rows <- data.table::fread(arguments[1], data.table = FALSE))
columns <- paste0("rw", 1:80)
domain_of <- function(data) if (arguments[3] == "none") rep(1L, nrow(data)) else data[[arguments[3]]]
terms_of <- function(data) cbind(1, data$x1, data$x2, data$x3, data$x4)

with_survey <- function() {
  design <- svrepdesign(data = rows, weights = ~w, repweights = rows[columns], type = "other",
                        scale = 4 / 80, rscales = rep(1, 80), combined.weights = TRUE, mse = TRUE)
  x <- terms_of(rows)
  seen <- !is.na(rows$y)
  domain <- domain_of(rows)
  means <- withReplicates(design, function(w, data) {
    filled <- data$y
    filled[!seen] <- x[!seen, ] %*% lm.wfit(x[seen, ], filled[seen], w[seen])$coefficients
    drop(rowsum(w * filled, domain) / rowsum(as.numeric(w), domain))
  })
  c(coef(means)[1], SE(means)[1])
}

# For each domain, one product of the weights with every moment that the fit and the mean need.
by_hand <- function() {
  x <- terms_of(rows)
  seen <- !is.na(rows$y)
  pairs <- which(upper.tri(diag(5), diag = TRUE), arr.ind = TRUE)
  moments <- cbind(x[, pairs[, 1]] * x[, pairs[, 2]] * seen, x * ifelse(seen, rows$y, 0), x * !seen)
  weights <- as.matrix(rows[c("w", columns)])
  sums <- lapply(split(seq_len(nrow(rows)), domain_of(rows)), function(i) crossprod(weights[i, ], moments[i, ]))
  whole <- Reduce(`+`, sums)
  betas <- t(apply(whole, 1, function(s) {
    a <- matrix(0, 5, 5)
    a[pairs] <- a[pairs[, 2:1]] <- s[1:15]
    solve(a, s[16:20])
  }))
  means <- sapply(sums, function(s) (s[, 16] + rowSums(s[, 21:25] * betas)) / (s[, 1] + s[, 21]))
  c(means[1, 1], sqrt(4 / 80 * sum((means[-1, 1] - means[1, 1])^2)))
}

answer <- NULL
compute <- if (arguments[2] == "survey") with_survey else by_hand
computing <- median(sapply(seq_len(as.integer(arguments[4])), function(turn) seconds(answer <<- compute())))
peak <- as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1024
cat(sprintf("%.12g", c(reading, computing, peak, answer)), "\n")
