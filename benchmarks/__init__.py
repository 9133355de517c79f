"""Speed, memory and accuracy, each as a ratio measured in one run: `make bench`."""
