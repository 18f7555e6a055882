"""Line searches. Each sees one variable only, through `core.line`."""
