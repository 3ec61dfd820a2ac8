# A stage of its own, so that only a change to the dependencies installs and compiles again.
FROM python:3.11-slim AS requirements
COPY pyproject.toml /
RUN python -c 'import tomllib; project = tomllib.load(open("/pyproject.toml", "rb"))["project"]; \
    print(*project["dependencies"], sep="\n")' > /requirements.txt

FROM python:3.11-slim
# The base image has no bytecode for the standard library, and our user could not write any.
RUN python -m compileall -q "$(python -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')" \
    && python -m venv /opt/mincover \
    && useradd --uid 10001 --create-home mincover \
    && install -d -o mincover -g mincover /var/cache/mincover /var/lib/mincover
ENV PATH=/opt/mincover/bin:$PATH \
    MINCOVER_PREBUILT_KERNELS=/opt/kernels \
    MINCOVER_CACHE_DIR=/var/cache/mincover \
    MINCOVER_DATA_DIR=/var/lib/mincover
WORKDIR /home/mincover
EXPOSE 8000
CMD ["mincover", "serve", "--host", "0.0.0.0"]

COPY --from=requirements /requirements.txt /source/
COPY constraints.txt /source/
RUN pip install --no-cache-dir -c /source/constraints.txt -r /source/requirements.txt

# This is `mincover compile --portable`, from the solver alone, so that other edits keep the layer.
COPY solver /source/solver
RUN PYTHONPATH=/source/solver python -c 'import pathlib; \
    from mincover_solver.compiling.beforehand import compile_portable; \
    compile_portable(pathlib.Path("/opt/kernels"), on_progress=lambda ready, total: None)'

COPY . /source
RUN pip install --no-cache-dir --no-deps /source
USER 10001
