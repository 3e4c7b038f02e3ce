// The socket to the server, which carries one run at a time.

// To stop a run costs a new worker, so one that is out of date gets about as long to end as that takes to start.
const GRACE_MS = 400;

export class Runner {
  #socket;
  #current = null;
  #next = null;
  #timer;

  /** `listener` has a method for the messages `start` and `file`, and one for the socket's `close`. */
  constructor(listener) {
    this.#socket = new WebSocket(new URL("socket", location.href).href.replace(/^http/, "ws"));
    this.#socket.onclose = () => listener.close();
    this.#socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      if (message.kind === "start" || message.kind === "file") listener[message.kind](message);
      else this.#deliver(message);
    };
  }

  /** Run `request` in place of any other. `listener` has a method for each kind of message from the worker. */
  run(request, listener) {
    this.abandon();
    this.#next = { request, listener };
    if (!this.#current) this.#startNext();
  }

  /** Hear no more of the current run. */
  abandon() {
    this.#next = null;
    if (this.#current?.listener) {
      this.#current.listener = null;
      this.#timer = setTimeout(() => this.#send({ kind: "stop" }), GRACE_MS);
    }
  }

  /** As `abandon`, but with no grace. */
  stop() {
    this.abandon();
    this.#send({ kind: "stop" });
  }

  answer(value) {
    this.#send({ kind: "answer", value });
  }

  #deliver(message) {
    const { listener } = this.#current;
    if (message.kind === "done") {
      clearTimeout(this.#timer);
      this.#startNext();
    }
    listener?.[message.kind](message);
  }

  #startNext() {
    [this.#current, this.#next] = [this.#next, null];
    if (this.#current) this.#send({ kind: "run", ...this.#current.request });
  }

  #send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }
}
