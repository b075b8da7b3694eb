//! What the model cannot show: several users, stored files, and the interface of 0.2.0.

mod released;
mod users;
