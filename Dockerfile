FROM python:3.11-slim AS build
ENV PATH=/opt/curvecast/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /src
COPY requirements/runtime.txt ./
RUN python -m venv /opt/curvecast \
    && /opt/curvecast/bin/pip install --quiet --no-compile -r runtime.txt
COPY pyproject.toml README.md LICENSE ./
COPY core core
COPY app app
COPY client client
RUN pip wheel --quiet --no-deps --wheel-dir dist . \
    && pip install --quiet --no-deps dist/*.whl \
    && pip uninstall --quiet --yes pip setuptools \
    && find /opt/curvecast/lib -type d -name tests -prune -exec rm -r {} + \
    && python -m compileall -q -j 0 /opt/curvecast/lib \
    && python -c "from curvecast.warm_up import warm_up; warm_up()"

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --create-home curvecast && install -d -o curvecast /data
COPY --from=build /opt/curvecast /opt/curvecast
ENV PATH=/opt/curvecast/bin:$PATH CURVECAST_DATA_DIR=/data
USER 10001
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=20s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health/ready'); exit(c.getresponse().status != 200)"]
CMD ["curvecast", "serve", "--host", "0.0.0.0", "--port", "8000"]
