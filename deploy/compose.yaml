# docs/operations.md has the steps. No port is published, and only the daily job sees the store.
x-common: &common
  image: fleetrisk
  build: { context: .., dockerfile: deploy/Dockerfile }
  # The owner of ./certs and ./data. Never root.
  user: "${FLEETRISK_USER:-10001:10001}"
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [cluster]

services:
  scheduler:
    <<: *common
    restart: unless-stopped
    volumes: ["./certs/scheduler:/certs:ro"]
    command: >-
      dask scheduler --protocol tls --host 0.0.0.0 --port 8786
      --no-dashboard --dashboard-address 127.0.0.1:0
      --tls-ca-file /certs/ca.pem --tls-cert /certs/cert.pem --tls-key /certs/key.pem

  worker:
    <<: *common
    restart: unless-stopped
    depends_on: [scheduler]
    deploy: { replicas: 2, resources: { limits: { memory: 2G } } }
    volumes: ["./certs/worker:/certs:ro"]
    command: >-
      dask worker tls://scheduler:8786 --protocol tls --nthreads 1 --no-nanny --memory-limit 0
      --no-dashboard --dashboard-address 127.0.0.1:0
      --tls-ca-file /certs/ca.pem --tls-cert /certs/cert.pem --tls-key /certs/key.pem

  daily:
    <<: *common
    profiles: [job]
    depends_on: [scheduler, worker]
    volumes: ["./certs/client:/certs:ro", "./data:/data"]
    command: >-
      fleetrisk daily /data/inbox --store /data/store --reports /data/reports --fail-on-alert
      --scheduler tls://scheduler:8786
      --tls-ca /certs/ca.pem --tls-cert /certs/cert.pem --tls-key /certs/key.pem

networks:
  cluster: { internal: true }
