//! Fused and unfused random networks give the same output on every channel.
