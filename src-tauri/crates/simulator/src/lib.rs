//! A Control Room stand-in for the demo and the tests.
