//! The session rules on a fake clock. The referee watches every scripted test too.

mod accounts;
mod clocks;
mod company;
mod foresight;
mod guard;
mod locked_keyring;
mod outages;
mod page;
mod parting;
mod promises;
mod seeded;
mod sharing;
mod signing_in;
mod slow_servers;
mod spellings;
mod story;
mod waiting;
