//! How text becomes cells, values and warnings.
