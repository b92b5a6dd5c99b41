require("./load.js").load("backend-thread");
