#' Read sequences from wide tables
#'
#' Panel data often have a row for each subject and a column for each wave.
#' This gives them the long form that [em_hmm()] and the other models take.
#'
#' @param wide A matrix or data frame with a row for each sequence and a column
#'   for each time, in order; a sequence object from TraMineR; or a named list
#'   of such tables.
#' @param ... Further tables of the same size, by name. Each is a *channel*:
#'   another response, or a covariate that varies in time.
#' @param id A label for each sequence. The default is the row number.
#' @param covariates A data frame with a row for each sequence. Its row names
#'   are matched with those of `wide`, or with an `id` that is text.
#' @details
#' The columns of a table must be all numbers or all categories. Factors keep
#' their levels, in an order that suits all the columns. A missing cell is a gap
#' in time. The *void* cells with which TraMineR pads shorter sequences are left
#' out, and its weights become a column `weight` if they differ.
#' @return A data frame with a row for each sequence and time, and the columns
#'   `id`, `time`, one for each channel, and the covariates. A first table
#'   without a name is called `y`. Its columns' names are kept as the attribute
#'   `time_labels`, from which plots label the times.
#' @examples
#' long <- em_sequences(WorldPhones / 1000, id = rownames(WorldPhones))
#' head(long, 9)
#' @export
em_sequences <- function(wide, ..., id = NULL, covariates = NULL) {
  tables <- list(...)
  if (!missing(wide)) {
    tables <- c(if (is_sequence_list(wide)) wide else list(y = wide), tables)
  }
  if (length(tables) == 0 || !rlang::is_dictionaryish(tables)) {
    fail("argument", "Give a table, and each further one a name of its own.")
  }
  covariates <- sequence_covariates(covariates, tables[[1]], id)
  weights <- if (is_sequence_object(tables[[1]])) {
    attr(tables[[1]], "weights", exact = TRUE)
  }
  if (length(unique(weights)) > 1) {
    covariates$weight <- covariates[["weight"]] %||% unname(weights)
  }
  structure(
    long_table(tables, id, covariates), time_labels = colnames(tables[[1]])
  )
}
