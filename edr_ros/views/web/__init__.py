"""The responders' page and its server, without ROS. The page itself is in `page/`."""
