// What fleets and deliveries share: uploads that have a plan, of which one is shown on a map.

import { Refusal, byId, call, showText } from "../page.js";
import { drawPlan } from "./plan-map.js";
import { can, confirmed, poll } from "./shell.js";
import { badge, button } from "./table.js";

export const stateBadge = ({ applied }) => (applied ? badge("Applied", "good") : badge("Proposed"));

export class Uploads {
  chosen = null;
  #drawn = { of: null, plan: null };

  // `root` is their list in the API. The other two are ids on the page.
  constructor(root, map, refusal) {
    Object.assign(this, { root, map: byId(map), refusal: byId(refusal) });
    addEventListener("resize", () => this.#drawn.plan && drawPlan(this.map, this.#drawn.plan));
  }

  // The path of a part of the chosen one.
  at = (part) => this.chosen && `${this.root}/${this.chosen}/${part}`;

  showButton = ({ id, name }) =>
    Object.assign(button("Show", async () => void (this.chosen = id), `Show ${name}`), { ariaPressed: String(id === this.chosen) });

  removeButton = ({ id, name }) => {
    const remove = async () =>
      (await confirmed(`Remove ${name}, and cancel its reservations?`, "Remove")) && call("DELETE", `${this.root}/${id}`);
    return can("operator") ? button("Remove", remove, `Remove ${name}`) : "";
  };

  // `work` gives the upload that it made or changed, which becomes the chosen one.
  async send(work) {
    showText(this.refusal, null);
    try {
      const upload = await work();
      this.chosen = upload.id;
      return upload;
    } catch (error) {
      // It names rows to mend, so it stays for as long as that takes.
      if (error instanceof Refusal) showText(this.refusal, error.message);
      throw error;
    }
  }

  keepShown(showAll, showChosen) {
    poll(2000, async () => {
      const before = this.chosen;
      const uploads = await call("GET", this.root);
      if (before !== this.chosen) return;
      const upload = uploads.find(({ id }) => id === this.chosen) ?? uploads.at(-1);
      this.chosen = upload?.id ?? null;
      showAll(uploads);
      showChosen(upload);
      if (upload) await this.#draw(upload);
    });
  }

  async #draw(upload) {
    if (this.#drawn.of === JSON.stringify(upload)) return;
    const plan = await call("GET", this.at("map"));
    if (upload.id !== this.chosen) return;
    this.#drawn = { of: JSON.stringify(upload), plan };
    drawPlan(this.map, plan);
  }
}
