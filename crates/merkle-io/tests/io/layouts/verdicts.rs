//! What an audit finds wrong, and what it leaves unchecked.
