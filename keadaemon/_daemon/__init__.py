"""The long-running process: watcher, main loop, signals and systemd notification."""
