watch <- function(ya, yb) safestratTest(ya, yb, crosstalk = "none")
