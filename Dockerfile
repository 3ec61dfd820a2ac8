FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY solver solver
COPY worker worker
COPY app app
COPY mincover mincover
RUN python -m venv /opt/mincover \
    && /opt/mincover/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home mincover \
    && install -d -o mincover -g mincover /var/cache/mincover /var/lib/mincover
COPY --from=build /opt/mincover /opt/mincover
# Compiled kernels depend on the processor, so they are made at the first start, not here.
ENV PATH=/opt/mincover/bin:$PATH \
    MINCOVER_CACHE_DIR=/var/cache/mincover \
    MINCOVER_DATA_DIR=/var/lib/mincover
USER 10001
WORKDIR /home/mincover
EXPOSE 8000
CMD ["mincover", "serve", "--host", "0.0.0.0"]
