services:
  postern:
    build: .
    restart: unless-stopped
    # Reaps the database's processes.
    init: true
    # Time for open transactions to finish.
    stop_grace_period: 90s
    shm_size: 256m
    # Not published ports: Docker's proxy can hide the sender's address, which most checks need.
    network_mode: host
    # Port 25 on the host's network needs this right, and Docker gives added rights only to root.
    # The database still runs as an unprivileged user.
    user: root
    environment:
      POSTERN_SMTP_LISTEN: "[::]:25"
      POSTERN_HTTP_LISTEN: 127.0.0.1:8080
      POSTERN_PUBLIC_URL: ${POSTERN_PUBLIC_URL:-}
    volumes:
      - data:/var/lib/postern

volumes:
  data:
