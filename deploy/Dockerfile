# From the repository's root: docker build -f deploy/Dockerfile -t fleetrisk .
FROM python:3.12-slim

WORKDIR /source
COPY pyproject.toml README.md ./
COPY fleetrisk fleetrisk
COPY ingest ingest
RUN python -m pip install --no-cache-dir .
RUN useradd --uid 10001 --user-group --home-dir /data --create-home fleetrisk

USER 10001:10001
WORKDIR /data
CMD ["fleetrisk", "--help"]
