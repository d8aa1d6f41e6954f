//! Which rows, roots and shapes the search puts together.
