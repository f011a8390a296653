"""Each order entry protocol from the client's side, in a module that is named for the protocol."""
