"""What people see, without ROS or Qt: the page, TAK and reports, and what all boards share."""
