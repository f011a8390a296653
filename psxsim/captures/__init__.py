"""Reading what other programs recorded: packet captures, and the message logs of FIX engines."""
