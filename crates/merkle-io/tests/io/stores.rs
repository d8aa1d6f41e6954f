//! What a tree file or a live file does at its edges.
