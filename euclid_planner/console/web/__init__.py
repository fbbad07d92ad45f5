"""The server's process. It alone imports FastAPI, uvicorn and prometheus-client."""
