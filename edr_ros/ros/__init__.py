"""All that imports ROS: the nodes, their plumbing, launching, and the rviz and rqt views."""
