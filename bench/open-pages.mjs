// Keeps pages open in Chromium at the lowest priority, since a club's panels do not share Node-RED's processor.
import { constants, setPriority } from "node:os";
import { closeBrowsers, openPage } from "#support/browser";

const [url, count, selector] = process.argv.slice(2);
setPriority(constants.priority.PRIORITY_LOW);
process.on("disconnect", closeBrowsers);
for (let opened = 0; opened < Number(count); opened++) await (await openPage(url)).waitForSelector(selector);
process.send("open");
