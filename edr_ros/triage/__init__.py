"""From readings and findings to colours: the protocols, each casualty, and the incident."""
