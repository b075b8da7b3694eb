//! The private socket between commands and the keeper.
