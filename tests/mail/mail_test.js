import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { pathToFileURL } from "node:url";
import {
  AbstractAdapter,
  AttachmentType,
  DenomailerAdapter,
  FileAdapter,
  html,
  Mail,
  MailAdapter,
  MailBox,
  MailConnectionError,
  Mailer,
  MailError,
  MailjetAdapter,
  MemoryAdapter,
  Message,
  MessageType,
  RecipientType,
  SmtpAdapter,
} from "@caldera/core";
import { testApp } from "../support/http.js";
import { hasPermissions, program, systemTest } from "../support/needs.js";
import { smtpServer } from "../support/services.js";
import { certificates, folder, freePort, serve } from "../support/system.js";

const SUBJECT = "これは非常に長い日本語の件名です。".repeat(6);
const plain = (to = "to@example.com") => new Message("Test", "Hello").setSender("from@example.com").addRecipient(to);

/** A stand-in for Mailjet's Send API v3.1. */
function mailjet(received) {
  return serve(async (request) => {
    if (request.headers.get("authorization") !== `Basic ${btoa("key:secret")}`) {
      return Response.json({ ErrorMessage: "API key authentication failure." }, { status: 401 });
    }
    const { Messages: [message], SandboxMode } = await request.json();
    if (message.To[0].Email.startsWith("nobody")) {
      return Response.json({
        Messages: [{ Status: "error", Errors: [{ ErrorCode: "mj-0013", ErrorMessage: "Invalid address." }] }],
      }, { status: 400 });
    }
    received.push({ ...message, SandboxMode });
    return Response.json({
      Messages: [{
        Status: "success",
        To: [{ Email: message.To[0].Email, MessageUUID: "uuid-1", MessageID: 1 }],
        Cc: [],
        Bcc: [],
      }],
    });
  });
}

function fromMime(mail) {
  const boxes = (field) => field?.value.map(({ name, address }) => `${name}|${address}`) ?? [];
  assert.doesNotMatch(mail.headerLines.map(({ line }) => line).join("\n"), /hidden@|^injected/im);
  return {
    subject: mail.subject,
    from: boxes(mail.from)[0],
    to: boxes(mail.to),
    cc: boxes(mail.cc),
    replyTo: boxes(mail.replyTo)[0],
    text: mail.text.trim(),
    html: mail.html ? mail.html.trim() : undefined,
    tag: mail.headers.get("x-tag"),
    files: mail.attachments.map((file) => [file.filename, file.contentType, file.cid, file.content.toString("latin1")])
      .sort(),
  };
}

/** Each adapter: whether it can run here, and how to make one and read back what it sent. */
const ADAPTERS = {
  async SmtpAdapter(stack) {
    const server = stack.use(await smtpServer());
    return [new SmtpAdapter({ host: "127.0.0.1", port: String(server.port) }), () => server.mails.map(fromMime)];
  },
  async MailAdapter(stack) {
    const server = stack.use(await smtpServer());
    return [
      new MailAdapter({ path: program("msmtp"), args: ["--host=127.0.0.1", `--port=${server.port}`] }),
      () => server.mails.map(fromMime),
    ];
  },
  async FileAdapter(stack) {
    const home = stack.use(await folder());
    const { simpleParser } = await import("mailparser");
    const read = async (name) =>
      fromMime(await simpleParser(Buffer.from(await Deno.readFile(home.at("mail", name))), { keepCidLinks: true }));
    return [
      new FileAdapter({ directory: home.at("mail") }),
      async () => await Promise.all((await home.list("mail")).map(read)),
    ];
  },
  MailjetAdapter(stack) {
    const received = [];
    const box = (box) => box && `${box.Name}|${box.Email}`;
    return [
      new MailjetAdapter({ key: "key", secret: "secret", endpoint: stack.use(mailjet(received)).url }),
      () =>
        received.map((m) => ({
          subject: m.Subject,
          from: box(m.From),
          to: m.To.map(box),
          cc: m.Cc.map(box),
          replyTo: box(m.ReplyTo),
          text: m.TextPart,
          html: m.HTMLPart,
          tag: m.Headers["X-Tag"],
          files: [...m.Attachments, ...m.InlinedAttachments].map((
            file,
          ) => [file.Filename, file.ContentType, file.ContentID, atob(file.Base64Content)]).sort(),
        })),
    ];
  },
  MemoryAdapter() {
    const adapter = new MemoryAdapter();
    const box = (box) => box && `${box.getName()}|${box.getAddress()}`;
    const file = async (
      file,
    ) => [
      file.getName(),
      await file.getContentType(),
      file.getContentId(),
      Buffer.from(await file.getContents()).toString("latin1"),
    ];
    return [adapter, () =>
      Promise.all(adapter.messages.map(async (m) => ({
        subject: m.getSubject(),
        from: box(m.getSender()),
        to: m.getRecipients(RecipientType.To).map(box),
        cc: m.getRecipients(RecipientType.CC).map(box),
        replyTo: box(m.getReplyTo()),
        text: await m.getText(),
        html: m.getType() === MessageType.Html ? m.getBody() : undefined,
        tag: m.getHeaders()["X-Tag"],
        files: (await Promise.all(m.getAttachments().map(file))).sort(),
      })))];
  },
};

for (const [name, make] of Object.entries(ADAPTERS)) {
  Deno.test(`${name} carries every part of a message exactly, and nothing of it into the next`, {
    ignore: !hasPermissions || name === "MailAdapter" && !program("msmtp"),
  }, async () => {
    await using stack = new AsyncDisposableStack();
    const home = stack.use(await folder({ "disk.txt": "on disk" }));
    const [adapter, sent] = await make(stack);
    const mailer = stack.use(new Mailer(adapter));
    const body = '<h1>Hi &amp; bye</h1><img src="cid:logo"><p>.</p>';
    const message = new Message(SUBJECT, body, MessageType.Html).setSender("from@example.com", "Jürgen Müller")
      .setReplyTo(new MailBox("reply@example.com", "R\r\nInjected: 1"))
      .addRecipient('"Doe, Jane" <to@example.com>').addRecipient(
        ["Copy <cc1@example.com>", "cc2@example.com"],
        RecipientType.CC,
      ).addRecipient("hidden@example.com", RecipientType.BCC)
      .setHeader("X-Tag", "a\r\nInjected: 1").addAttachment("Lorem\nipsum", "lorem.txt").addAttachment(
        new Uint8Array([0, 255]),
        "logo.png",
        AttachmentType.EmbeddedImage,
      )
      .addAttachment(new Blob(["blob"], { type: "text/csv" }), "Übersicht.dat", AttachmentType.Inline).addAttachment(
        new Blob(["stream"]).stream(),
        "stream.pdf",
      ).addAttachment(pathToFileURL(home.at("disk.txt")));
    const { accepted, rejected, messageId } = await mailer.deliver(message);
    assert.deepEqual([accepted.sort(), rejected, messageId.length > 0], [
      ["cc1@example.com", "cc2@example.com", "hidden@example.com", "to@example.com"],
      [],
      true,
    ]);
    assert.equal(await mailer.send(plain("second@example.com").setSubject("A\r\nInjected: 1")), true);
    assert.deepEqual(await sent(), [{
      subject: SUBJECT,
      from: "Jürgen Müller|from@example.com",
      to: ["Doe, Jane|to@example.com"],
      cc: ["Copy|cc1@example.com", "|cc2@example.com"],
      replyTo: "R Injected: 1|reply@example.com",
      text: "Hi & bye\n\n.",
      html: body,
      tag: "a Injected: 1",
      files: [
        ["disk.txt", "text/plain", undefined, "on disk"],
        ["logo.png", "image/png", "logo", "\0ÿ"],
        ["lorem.txt", "text/plain", undefined, "Lorem\nipsum"],
        ["stream.pdf", "application/pdf", undefined, "stream"],
        ["Übersicht.dat", "text/csv", undefined, "blob"],
      ],
    }, {
      subject: "A Injected: 1",
      from: "|from@example.com",
      to: ["|second@example.com"],
      cc: [],
      replyTo: undefined,
      text: "Hello",
      html: undefined,
      tag: undefined,
      files: [],
    }]);
    await assert.rejects(
      mailer.deliver(plain().addAttachment({ path: home.at("missing.txt") })),
      /missing.txt cannot be read/,
    );
  });
}

Deno.test("Message refuses what is not one address, and headers that are its own", () => {
  for (
    const address of [
      "a@example.com\r\nBcc: b@example.com",
      "a@example.com, b@example.com",
      "a@example.com, B <b@example.com>",
      "nobody",
      "",
      "A <a@example.com\n>",
    ]
  ) {
    assert.throws(() => new Message().addRecipient(address), MailError, address);
  }
  for (const name of ["Bcc", "X\r\nY"]) assert.throws(() => new Message().setHeader(name, "x"), MailError);
  assert.equal(
    String(MailBox.parse(String(new MailBox("a@example.com", 'A "B", <C>')))),
    '"A \\"B\\", <C>" <a@example.com>',
  );
});

Deno.test("Mail uses the application's mailer, and logs why a message was not sent", async () => {
  class Custom extends AbstractAdapter {
    send(message) {
      return message.getBody() === "<b>&lt;</b>" && message.getType() === MessageType.Html;
    }
  }
  const app = testApp({ mail: new Mailer(new Custom(), { from: "app@example.com" }) });
  await app.within(async () => {
    assert.equal(await Mail.create("Hi", html`<b>${"<"}</b>`).addRecipient("a@example.com").send(), true);
    assert.deepEqual([await Mail.send(plain()), await Mail.send(new Message("Lost"))], [false, false]);
  });
  assert.match(app.logged.join(), /Custom did not send.*no recipient/s);
  await testApp().within(() => assert.rejects(Mail.send(plain()), /No mailer/));
});

Deno.test("DenomailerAdapter hands its client a message in denomailer's form, and closes it", async () => {
  const calls = [];
  const client = { send: (config) => Promise.resolve(calls.push(config)), close: () => calls.push("closed") };
  const message = new Message("Hi", html`<p>Hello</p>`).setText("Plain").setSender('"Shop, Inc" <from@example.com>')
    .addRecipient("to@example.com").addRecipient("Bo <b@example.com>", RecipientType.BCC).addAttachment("abc", "a.txt");
  const { messageId } = await testApp().within(async () => {
    await using mailer = new Mailer(new DenomailerAdapter(client));
    Mail.setMailer(mailer);
    return await Mail.deliver(message);
  });
  assert.deepEqual([message.hasAttachments(), JSON.parse(JSON.stringify(calls))], [true, [{
    from: "Shop Inc <from@example.com>",
    to: ["to@example.com"],
    cc: [],
    bcc: ["Bo <b@example.com>"],
    subject: "Hi",
    content: "Plain",
    html: "<p>Hello</p>",
    headers: { "Message-ID": messageId },
    attachments: [{ filename: "a.txt", contentType: "text/plain", encoding: "base64", content: btoa("abc") }],
  }, "closed"]]);
});

Deno.test("Message.getError() tells why its last sending gave false", async () => {
  const refusing = { send: () => ({ accepted: ["a@example.com"], rejected: ["b@example.com"], messageId: "" }) };
  const message = new Message("Hi").setSender("from@example.com");
  await testApp({ mail: new MemoryAdapter() }).within(async () => {
    assert.deepEqual([message.getError(), await message.send()], [undefined, false]);
    assert.match(message.getError().message, /no recipient/);
    assert.equal(await new Mailer(refusing).send(message.addRecipient("a@example.com")), false);
    assert.match(message.getError().message, /refused for b@example.com/);
    assert.deepEqual([await message.send(), message.getError()], [true, undefined]);
  });
});

systemTest("SmtpAdapter reports a refused recipient, delivers to the rest, and reuses its connection", async () => {
  await using server = await smtpServer();
  const adapter = new SmtpAdapter({ host: "127.0.0.1", port: server.port, poolSize: 1 });
  await using app = testApp({ mail: adapter });
  const message = plain(["a@example.com", "nobody@example.com"]).addRecipient("b@example.com", RecipientType.BCC);
  (await adapter.getDriver()).use("compile", (mail, done) => (mail.data.subject = "Changed", done()));
  await app.within(async () => {
    assert.deepEqual((await Mail.deliver(message)).rejected, ["nobody@example.com"]);
    assert.equal(await Mail.send(message), false);
    assert.deepEqual([server.mails[0].envelopeTo, server.mails[0].subject, server.connections], [
      ["a@example.com", "b@example.com"],
      "Changed",
      1,
    ]);
    await assert.rejects(Mail.deliver(plain("nobody@example.com")), /No such user/);
  });
  assert.match(app.logged[0], /refused for nobody@example.com/);
});

systemTest("SmtpAdapter logs in over implicit TLS and STARTTLS, and in the clear only if told to", async () => {
  await using home = await folder();
  const { ca, cert, key } = await certificates(home);
  async function attempt(serverOptions, options) {
    await using server = await smtpServer({ allowInsecureAuth: true, ...serverOptions });
    await using mailer = new Mailer(
      new SmtpAdapter({ host: "127.0.0.1", port: server.port, user: "test", password: "pAsSwOrD", ...options }),
    );
    const outcome = await mailer.deliver(plain()).then(() => "sent", (error) => error.message);
    return `${server.logins.map(({ secure }) => secure ? "encrypted" : "clear")} ${outcome}`;
  }
  assert.equal(await attempt({ cert, key, secure: true }, { secure: true, tls: { ca } }), "encrypted sent");
  assert.equal(await attempt({ cert, key }, { tls: { ca } }), "encrypted sent");
  assert.match(await attempt({ cert, key }, {}), /^ SMTP.*(certificate|issuer)/i);
  assert.match(
    await attempt({ cert, key }, { tls: { ca }, password: "n0t-it" }),
    /^encrypted (?!.*n0t-it).*Wrong password/,
  );
  assert.match(await attempt({ disabledCommands: ["STARTTLS"] }, {}), /^ SMTP.*allowInsecureAuth/);
  assert.equal(await attempt({ disabledCommands: ["STARTTLS"] }, { allowInsecureAuth: true }), "clear sent");
  assert.match(await attempt({ disabledCommands: ["STARTTLS"] }, { user: undefined, tls: true }), /^ SMTP.*STARTTLS/);
  assert.match(await attempt({ cert, key }, { tls: { ca, servername: "a.example" } }), /^ SMTP.*does not match/);
  assert.equal(await attempt({ cert, key }, { tls: false, allowInsecureAuth: true }), "clear sent");
  const byUrl = { url: "smtps://test:pAsSwOrD@127.0.0.1", user: undefined, password: undefined, tls: { ca } };
  assert.equal(await attempt({ cert, key, secure: true }, byUrl), "encrypted sent");
}, program("openssl"));

systemTest("SmtpAdapter.close() waits for the messages on their way", async () => {
  await using server = await smtpServer();
  const mailer = new Mailer(new SmtpAdapter({ host: "127.0.0.1", port: server.port, poolSize: 1 }));
  await mailer.deliver(plain());
  const sending = [1, 2, 3].map(() => mailer.deliver(plain()));
  await mailer.close();
  assert.equal(server.mails.length, 4);
  await Promise.all(sending);
});

systemTest("A timeout of 0 or Infinity is none, on every mail adapter", async () => {
  await using smtp = await smtpServer();
  await using api = mailjet([]);
  for (const timeout of [0, Infinity]) {
    for (
      const adapter of [
        new SmtpAdapter({ host: "127.0.0.1", port: smtp.port, timeout }),
        new MailAdapter({ path: program("msmtp"), args: ["--host=127.0.0.1", `--port=${smtp.port}`], timeout }),
        new MailjetAdapter({ key: "key", secret: "secret", endpoint: api.url, timeout }),
      ]
    ) {
      await using mailer = new Mailer(adapter);
      assert.deepEqual((await mailer.deliver(plain())).accepted, ["to@example.com"]);
    }
  }
}, program("msmtp"));

systemTest("SmtpAdapter gives up on a server that is silent or gone", async () => {
  using silent = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  for (const port of [silent.addr.port, freePort()]) {
    await using mailer = new Mailer(new SmtpAdapter({ host: "127.0.0.1", port, timeout: 0.2 }));
    await assert.rejects(mailer.deliver(plain()), MailConnectionError);
  }
});

systemTest("MailjetAdapter and MailAdapter pass on the reason for a refusal", async () => {
  const received = [];
  await using server = mailjet(received);
  const through = (options) =>
    new Mailer(new MailjetAdapter({ key: "key", secret: "secret", endpoint: server.url, ...options }));
  await assert.rejects(through().deliver(plain("nobody@example.com")), /400: Invalid address/);
  await assert.rejects(through({ secret: "wrong" }).deliver(plain()), /401: API key/);
  await through({ sandbox: true }).deliver(plain().addRecipient("b@example.com", RecipientType.BCC));
  assert.deepEqual([received[0].SandboxMode, received[0].Bcc[0].Email], [true, "b@example.com"]);
  await assert.rejects(
    new Mailer(new MailAdapter({ path: program("msmtp"), args: ["--host=127.0.0.1", `--port=${freePort()}`] })).deliver(
      plain(),
    ),
    /exited with \d+: .*connect/,
  );
  await assert.rejects(new Mailer(new MailAdapter({ path: "/no/such/sendmail" })).deliver(plain()), /cannot be run/);
}, program("msmtp"));
