//! How the rows of a JSON document are found.
