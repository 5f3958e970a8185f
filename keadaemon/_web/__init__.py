"""Pages and the HTTP API. Flask loads only in the server's own process."""

from keadaemon._config import Config


def serve(descriptor: int, config: Config) -> None:
    """Answers requests on an inherited, listening socket until the process is killed."""
    from keadaemon._web.server import serve_forever

    serve_forever(descriptor, config)
