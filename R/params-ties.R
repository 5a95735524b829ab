# Sets of parameters that are equal, by a number for each set.

merge_ties <- function(tie, rows) {
  tie[tie %in% tie[rows]] <- min(tie[rows])
  tie
}

# Joins the groups that have members with one tie. A tie of NA joins nothing.
join_tied <- function(groups, ties) {
  for (tie in unique(ties[duplicated(ties, incomparables = NA)])) {
    groups <- merge_ties(groups, which(ties == tie))
  }
  groups
}
