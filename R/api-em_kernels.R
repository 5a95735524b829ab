#' The vectorised kernels in use
#'
#' The inner loops are compiled for several instruction sets, and the fastest
#' that the processor has is chosen when the package loads. All give the same
#' results, up to rounding.
#'
#' @param use A variant to switch to for the rest of the R session:
#'   `"baseline"`, `"avx2"` or `"avx512"`. The default changes nothing.
#' @return A list: `active`, the variant now in use, and `available`, those that
#'   this processor can run.
#' @examples
#' em_kernels()
#' @export
em_kernels <- function(use = NULL) {
  state <- core_kernels("")
  if (is.null(use)) {
    return(state)
  }
  invisible(core_kernels(check_choice(use, "use", state$available)))
}
