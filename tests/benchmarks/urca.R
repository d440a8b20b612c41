# The rank test and the estimates at rank 1, for run.py.
suppressMessages(library(urca))
y <- as.matrix(read.csv(Sys.getenv("DATA")))
order <- as.integer(Sys.getenv("LAGS")) + 1
once <- function() {
  start <- Sys.time()
  suppressWarnings(cajorls(ca.jo(y, type = "trace", K = order, spec = "transitory"), r = 1))
  as.numeric(Sys.time() - start, units = "secs")
}
first <- once()
cat("seconds", min(first, replicate(max(min(floor(1 / first), 200), 1), once())), "\n")
