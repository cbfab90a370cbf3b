# Draws the burden by age and sex, with its intervals, from the results that may be published.
#
#   Rscript examples/figure.R results/belgium 2021 figure.png
#
# The folder may also be one from `dalyflow export`. It needs one package: install.packages("arrow").
# nanoparquet 0.4.3 is no substitute: in large files it misreads flags such as `few_deaths`, without a warning.

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) != 3) stop("Give a folder of results, a period and the PNG file to write.", call. = FALSE)
folder <- arguments[1]
period <- arguments[2]

results <- as.data.frame(arrow::read_parquet(file.path(folder, "publishable.parquet")))
results[] <- lapply(results, function(column) if (is.factor(column)) as.character(column) else column)

# The CSV file has the same table. Read it as text first: R would take the period 2021 or the region 01 for a number.
from_csv <- read.csv(
  file.path(folder, "publishable.csv"),
  colClasses = "character", na.strings = character(), check.names = FALSE, encoding = "UTF-8"
)
stopifnot(identical(names(from_csv), names(results)), nrow(from_csv) == nrow(results))
for (name in names(results)) {
  column <- results[[name]]
  text <- from_csv[[name]]
  agrees <- if (is.logical(column)) {
    identical(column, as.logical(text))
  } else if (is.numeric(column)) {
    number <- as.numeric(text)
    identical(is.na(column), is.na(number)) && all(abs(column - number) <= 1e-12 * abs(column), na.rm = TRUE)
  } else {
    # In the CSV file, an apostrophe keeps a spreadsheet from running a label as a formula.
    label <- ifelse(is.na(column), "", as.character(column))
    all(text == label | text == paste0("'", label))
  }
  if (!agrees) stop("The two files differ in the column ", name, ".", call. = FALSE)
}
cat("The Parquet and CSV files agree in all", nrow(results), "rows.\n")

# `all` marks a total. So choose a label of every dimension, or rows are counted twice.
# A study's causes and its own strata are further columns, which stand before `measure`.
dimensions <- c(names(results)[seq_len(match("measure", names(results)) - 1)], "state")
others <- setdiff(dimensions, c("study", "scenario", "period", "sex", "age"))
is_total <- rowSums(results[others] != "all") == 0
rows <- results[is_total & results$scenario == "base" & results$period == period & results$metric == "number", ]
if (nrow(rows) == 0) {
  periods <- unique(results$period[results$scenario == "base"])
  stop("There is no period ", period, ". Choose from: ", toString(periods), call. = FALSE)
}

# Without deaths, or without health states, the total is not called DALYs.
measure <- if (all(c("yll", "yld") %in% rows$measure)) "daly" else if ("yll" %in% rows$measure) "yll" else "yld"
name <- c(daly = "DALYs", yll = "YLL", yld = "YLD")[[measure]]
rows <- rows[rows$measure == measure & rows$age != "all", ]
if (any(rows$sex != "all")) rows <- rows[rows$sex != "all", ]
if (all(is.na(rows$estimate))) stop("These results show no figures by age.", call. = FALSE)
stopifnot(!anyDuplicated(rows[c("sex", "age")]))

ages <- unique(rows$age)
ages <- ages[order(suppressWarnings(as.numeric(sub("[^0-9].*", "", ages))))]
by_sex_and_age <- function(column) tapply(rows[[column]], list(rows$sex, factor(rows$age, ages)), identity)
estimate <- by_sex_and_age("estimate")
lower <- by_sex_and_age("lower")
upper <- by_sex_and_age("upper")
colours <- c(female = "#E69F00", male = "#0072B2", unknown = "grey60", all = "#0072B2")[rownames(estimate)]
span <- range(0, 1.15 * c(estimate, lower, upper), na.rm = TRUE)

png(arguments[3], width = 18, height = 12, units = "cm", res = 300)
par(mar = c(6, 6, 3, 1), las = 1)
middles <- barplot(
  estimate,
  beside = TRUE, col = colours, border = NA, ylim = span, axes = FALSE, xlab = "Age in years",
  main = paste0(name, " by age and sex, ", period), legend.text = nrow(estimate) > 1,
  args.legend = list(x = "topleft", bty = "n", border = NA, horiz = TRUE)
)
axis(2, at = axTicks(2), labels = format(axTicks(2), big.mark = ",", scientific = FALSE, trim = TRUE))
title(ylab = name, line = 4.8)
segments(middles, lower, middles, upper, lwd = 1.5, lend = "butt")

# A hidden figure is not zero, and a caveat belongs with its figure.
hidden <- which(by_sex_and_age("hidden"))
if (length(hidden) > 0) text(middles[hidden], 0, " hidden", srt = 90, adj = 0, cex = 0.7)
flags <- c("partial", "provisional", "incomplete", "excess", "not_certified", "stand_in", "back_solved", "given_yll")
caveats <- flags[colSums(rows[flags]) > 0]
notes <- c(
  if (any(upper > lower, na.rm = TRUE)) "Lines are intervals; the report says what they leave out.",
  if (any(rows$is_mean)) "Some bars are the mean of the draws.",
  if (length(caveats) > 0) paste0("Caveats: ", toString(caveats), ".")
)
mtext(paste(notes, collapse = " "), side = 1, line = 4.6, adj = 0, cex = 0.65)
invisible(dev.off())
cat("Wrote ", arguments[3], "\n", sep = "")
