from flask import Flask, render_template

app = Flask(__name__)


@app.get("/")
def home():
    return render_template("home.html")


@app.get("/health")
def health():
    return {"well": True}


@app.get("/unlinked")
def unlinked():
    import report

    return render_template("report.html", mean=report.mean())


app.run(host="0.0.0.0", port=8000)
