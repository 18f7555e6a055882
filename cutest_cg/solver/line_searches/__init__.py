"""Line searches on phi(alpha) = f(x + alpha d), their first trials, and acceleration."""
